package triple;

public class SoldOutException extends Exception {
    public long bookId;

    public SoldOutException(String message) {
        super(message);
    }
}
