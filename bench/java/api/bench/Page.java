package bench;

import java.io.Serializable;
import java.util.List;
import lombok.Data;

@Data
public class Page<T> implements Serializable {
    private int number;
    private int size;
    private Long total;
    private List<T> rows;
}
