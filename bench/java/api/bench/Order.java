package bench;

import java.io.Serializable;
import java.util.List;
import lombok.Data;

@Data
public class Order implements Serializable {
    private long id;
    private String customer;
    private String address;
    private String note;
    private int status;
    private List<String> tags;
    private List<Item> items;
}
