package bench;

public enum InvoiceStatus {
    DRAFT,
    ISSUED,
    PAID,
    VOID
}
