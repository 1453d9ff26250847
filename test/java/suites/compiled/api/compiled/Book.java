package compiled;

import jakarta.validation.constraints.NotBlank;
import jakarta.validation.constraints.NotNull;
import jakarta.validation.constraints.Pattern;
import jakarta.validation.constraints.Size;
import java.io.Serializable;
import java.math.BigDecimal;
import java.util.List;
import java.util.Map;
import lombok.AllArgsConstructor;
import lombok.Builder;
import lombok.Data;
import lombok.NoArgsConstructor;
import lombok.NonNull;

@Data
@Builder
@NoArgsConstructor
@AllArgsConstructor
public class Book implements Serializable {
    private long id;
    @NonNull private String title;
    @Builder.Default private Genre genre = Genre.NOVEL;
    @Pattern(regexp = "[0-9x-]+", flags = Pattern.Flag.CASE_INSENSITIVE) private String isbn;
    @NotNull private String[] authors;
    private Map<@NotBlank String, List<@NotNull @Size(max = 3) String>> notes;
    private BigDecimal price;

    public enum Genre {
        NOVEL("n") {
            @Override
            public String toString() {
                return "novel";
            }
        },
        @Deprecated
        POEM("p");

        private final String code;

        Genre(String code) {
            this.code = code;
        }
    }

    public static class Atlas extends Book implements Comparable<Atlas> {
        int maps;

        @Override
        public int compareTo(Atlas other) {
            return maps - other.maps;
        }
    }
}
