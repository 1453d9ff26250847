package org.example.matrix;

public interface Matrix {
    Model.Evolving evolving(Model.Evolving value);

    Object any(Object value);
}
