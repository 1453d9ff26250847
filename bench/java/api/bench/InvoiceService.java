package bench;

public interface InvoiceService {
    Result<Page<Invoice>> list(InvoiceQuery query);
}
