package org.example.matrix;

import java.io.Serializable;

/** An earlier version of the API. Only the generator reads it. */
public final class Model {
    public enum Color {
        RED,
        GREEN
    }

    public static class Item implements Serializable {
        public String name;
        public int sku;
    }

    public abstract static class Animal implements Serializable {
        public String name;
    }

    public static class Evolving implements Serializable {
        public Item favourite;
        public int dropped;
        public Animal pet;
        public Color color;
    }
}
