package org.example.matrix;

import java.io.Serializable;
import java.util.List;

public interface Records {
    record Point(int x, long y, List<String> tags) implements Serializable {}

    record Line(Point from, Point to, Model.Color color) implements Serializable {}

    List<Line> lines(List<Line> value);
}
