package triple;

import java.io.Serializable;
import java.util.List;

public class Book implements Serializable {
    public long id;
    public String title;
    public List<String> tags;
}
