package test;

/** The part of the end-to-end tests' Echo that Java uses. */
public interface Echo {
    String echo(String text);
}
