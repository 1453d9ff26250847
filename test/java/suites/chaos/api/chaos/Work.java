package chaos;

public interface Work {
    /** Notes the id in the journal, waits, and answers with the provider's name, the id and the padding. */
    String run(String id, int delayMs, String padding);
}
