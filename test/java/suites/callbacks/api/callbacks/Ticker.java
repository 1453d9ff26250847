package callbacks;

public interface Ticker {
    /** Calls the listener before it returns, and returns its answer. */
    String subscribe(String symbol, QuoteListener listener);

    /** Whether the listener was subscribed. */
    boolean unsubscribe(QuoteListener listener);

    /** Calls every listener, and returns what each answered or threw. */
    java.util.List<String> publish(String symbol, long cents);
}
