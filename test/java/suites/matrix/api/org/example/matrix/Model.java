package org.example.matrix;

import java.io.Serializable;
import java.math.BigDecimal;
import java.sql.Timestamp;
import java.time.LocalDateTime;
import java.util.Date;
import java.util.EnumSet;
import java.util.List;
import java.util.Map;
import java.util.Set;

public final class Model {
    private Model() {}

    public enum Color {
        RED,
        GREEN {
            @Override
            public String toString() {
                return "a constant with a body";
            }
        },
        TEAL
    }

    public static class Item implements Serializable {
        public long sku;
        public String name;
    }

    /** An EnumSet takes several places in the table of references, whichever way the fields are ordered. */
    public static class Palette implements Serializable {
        public EnumSet<Color> before;
        public Item item;
        public Item sameItem;
        public EnumSet<Color> after;
    }

    /** Java reads and writes a field by other code than a parameter. */
    public static class Fields implements Serializable {
        public static int notSent = 1;
        public transient int neitherSent;
        public boolean aBoolean;
        public byte aByte;
        public short aShort;
        public int anInt;
        public long aLong;
        public double aDouble;
        public char aChar;
        public Short boxedShort;
        public Float boxedFloat;
        public Character boxedChar;
        public String string;
        public byte[] bytes;
        public BigDecimal bigDecimal;
        public Date date;
        public java.sql.Date sqlDate;
        public Timestamp sqlTimestamp;
        public LocalDateTime localDateTime;
        public Color color;
        public List<Short> shortList;
        public Set<Long> longSet;
        public Map<String, Float> floatMap;
        public Object any;
    }

    public static class Ratio implements Serializable {
        public float value;
    }

    public static class Box<T> implements Serializable {
        public T value;
    }

    public static class Page<T> implements Serializable {
        public List<T> rows;
    }

    public abstract static class Animal implements Serializable {
        public String name;
    }

    public static class Dog extends Animal {
        public int tricks;
    }

    public static class Cat extends Animal {
        public long lives;
        public double weight;
    }

    public static class Node implements Serializable {
        public String name;
        public Node next;
        public List<Node> links;
    }

    public static class Parent implements Serializable {
        public String id;
    }

    public static class Child extends Parent {
        public String id;
    }

    /** The copy in older-api lacks most of this. */
    public static class Evolving implements Serializable {
        public Color color;
        public Animal pet;
        public List<Item> items;
        public Item favourite;
        public Set<Long> ids;
        public BigDecimal price;
        public Object rate;
        public LocalDateTime since;
    }

    public static class StockException extends Exception {
        public long sku;
        public List<String> stores;

        public StockException(String message) {
            super(message);
        }
    }

    /** No method mentions it, so Java's allow-list refuses it. */
    public static class UnlistedException extends RuntimeException {
        public Cause reason;

        public enum Cause {
            LATE
        }
    }

    /** fastjson2 builds it only if each parameter of its constructor is sent by name. */
    public static class BusinessExceptionWithCode extends RuntimeException {
        public final int code;

        public BusinessExceptionWithCode(int code, String msg) {
            super(msg);
            this.code = code;
        }
    }

    /** No method mentions it, but the suite's allow-list names it. */
    public static class BusinessException extends RuntimeException {
        public int code;
        public String message;

        @Override
        public String getMessage() {
            return message;
        }
    }
}
