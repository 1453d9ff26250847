package governance;

import jakarta.validation.Valid;
import jakarta.validation.constraints.*;
import java.io.Serializable;
import java.util.List;

public class Member implements Serializable {
    @NotNull
    public String name;

    @Pattern(regexp = "\\d{3}-\\p{Upper}+")
    public String badge;

    @Size(max = 2)
    public List<@NotBlank String> roles;

    @Valid
    public Member sponsor;
}
