package bench;

import java.io.Serializable;
import lombok.Data;

@Data
public class InvoiceQuery implements Serializable {
    private Long buyerId;
    private int page;
    private int size;
}
