package callbacks;

public class Quote implements java.io.Serializable {
    public String symbol;
    public long cents;
}
