package old;

public interface Till {
    String greet(String name);

    int count();

    /** Throws a ClosedException with the message, or else an IllegalStateException if it starts with "state". */
    void fail(String message) throws ClosedException;
}
