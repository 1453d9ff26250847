package compiled;

import jakarta.validation.constraints.NotNull;
import java.io.Serializable;
import java.time.LocalDate;

public record Loan(@NotNull Book book, LocalDate due, short renewals, byte[] receipt) implements Serializable {}
