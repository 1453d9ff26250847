package governance;

import jakarta.validation.constraints.Min;

public interface Desk {
    /** Returns the provider's name. */
    String who(String key, @Min(0) int page);

    String enroll(Member member);
}
