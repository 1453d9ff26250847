package org.example.generic;

import java.io.Serializable;
import java.math.BigDecimal;
import java.util.List;

public class Product implements Serializable {
    public enum Kind {
        BOOK,
        TOY
    }

    private long id;
    private boolean isNew;
    private double weight;
    private BigDecimal price;
    private Kind kind;
    private List<String> tags;

    public long getId() {
        return id;
    }

    public void setId(long value) {
        id = value;
    }

    public boolean isNew() {
        return isNew;
    }

    public void setNew(boolean value) {
        isNew = value;
    }

    public double getWeight() {
        return weight;
    }

    public void setWeight(double value) {
        weight = value;
    }

    public BigDecimal getPrice() {
        return price;
    }

    public void setPrice(BigDecimal value) {
        price = value;
    }

    public Kind getKind() {
        return kind;
    }

    public void setKind(Kind value) {
        kind = value;
    }

    public List<String> getTags() {
        return tags;
    }

    public void setTags(List<String> value) {
        tags = value;
    }
}
