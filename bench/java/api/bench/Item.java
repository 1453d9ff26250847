package bench;

import java.io.Serializable;
import lombok.Data;

@Data
public class Item implements Serializable {
    private long sku;
    private String name;
    private int quantity;
    private double price;
    private boolean gift;
}
