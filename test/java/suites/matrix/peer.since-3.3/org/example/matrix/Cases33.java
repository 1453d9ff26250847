package org.example.matrix;

import org.example.matrix.Records.Line;
import org.example.matrix.Records.Point;

class Cases33 extends Cases27 {
    Cases33() {
        services.add(Records.class);
        Point point = new Point(1, 2, list("a"));
        Line line = new Line(point, point, Model.Color.RED);
        add("lines", list(line, line));
    }
}
