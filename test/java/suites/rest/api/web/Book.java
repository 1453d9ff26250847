package web;

import java.io.Serializable;
import java.util.Date;
import java.util.List;

/** One edition. */
public class Book implements Serializable {
    /** Unique in a library. */
    public long id;
    public String title;
    public List<String> tags;
    public Date added;
}
