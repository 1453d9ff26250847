package old;

public class ClosedException extends Exception {
    public ClosedException(String message) {
        super(message);
    }
}
