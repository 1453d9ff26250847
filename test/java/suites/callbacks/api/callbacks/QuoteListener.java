package callbacks;

public interface QuoteListener {
    String changed(Quote quote) throws StaleException;
}
