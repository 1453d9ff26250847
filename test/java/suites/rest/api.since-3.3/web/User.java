package web;

import com.alibaba.fastjson2.annotation.JSONField;
import java.io.Serializable;
import java.util.List;
import java.util.Map;
import javax.xml.bind.annotation.XmlRootElement;
import lombok.Data;

@Data
@XmlRootElement
public class User implements Serializable {
    private String title;
    private String name;
    private int age;
    private boolean isActive;
    private List<String> tags;
    private Map<String, Integer> scores;
    private User friend;

    @JSONField(name = "nick_name")
    private String nickname;

    @JSONField(serialize = false)
    private String password;
}
