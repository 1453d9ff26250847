package bench;

import java.io.Serializable;
import lombok.Data;

@Data
public class Result<T> implements Serializable {
    private int code;
    private String message;
    private T data;
}
