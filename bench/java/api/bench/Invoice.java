package bench;

import java.io.Serializable;
import java.math.BigDecimal;
import java.time.LocalDateTime;
import java.util.Date;
import java.util.Map;
import lombok.Data;

@Data
public class Invoice implements Serializable {
    private Long id;
    private Long buyerId;
    private String number;
    private String title;
    private BigDecimal amount;
    private BigDecimal tax;
    private InvoiceStatus status;
    private LocalDateTime issuedAt;
    private Date updatedAt;
    private String remark;
    private Map<String, String> labels;
}
