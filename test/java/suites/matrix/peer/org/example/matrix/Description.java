package org.example.matrix;

import java.lang.reflect.Array;
import java.lang.reflect.Field;
import java.lang.reflect.Modifier;
import java.util.*;

/** Spells out a value with every class in it, and which of its objects are the same. */
final class Description {
    private final Map<Object, Integer> seen = new IdentityHashMap<>();

    static String of(Object value) {
        return new Description().describe(value);
    }

    private String describe(Object value) {
        if (value == null) return "null";
        Class<?> type = value instanceof Enum<?> constant ? constant.getDeclaringClass() : value.getClass();
        List<String> parts = new ArrayList<>();
        if (type.isArray()) {
            for (int i = 0; i < Array.getLength(value); i++) parts.add(describe(Array.get(value, i)));
        } else if (value instanceof Collection<?> items) {
            items.forEach(item -> parts.add(describe(item)));
            if (value instanceof Set) Collections.sort(parts);
        } else if (value instanceof Map<?, ?> map) {
            map.forEach((key, item) -> parts.add(describe(key) + "=" + describe(item)));
            Collections.sort(parts);
        } else if (value instanceof Enum<?> constant) {
            parts.add(constant.name());
        } else if (value instanceof Date date) {
            parts.add(String.valueOf(date.getTime()));
        } else if (value instanceof Throwable || isOurs(type)) {
            Integer number = type.isRecord() ? null : seen.putIfAbsent(value, seen.size());
            if (number != null) return "#" + number;
            describeFields(value, parts);
        } else {
            parts.add(value.toString());
        }
        return type.getName() + parts;
    }

    /** Leaves out the fields that a subclass hides, which Java itself does not receive. */
    private void describeFields(Object value, List<String> parts) {
        if (value instanceof Throwable error) {
            parts.add(describe(error.getMessage()));
            parts.add("cause=" + describe(error.getCause()));
            parts.add("suppressed=" + describe(error.getSuppressed()));
        }
        Set<String> names = new HashSet<>();
        for (Class<?> type = value.getClass(); isOurs(type); type = type.getSuperclass()) {
            for (Field field : type.getDeclaredFields()) {
                if (Modifier.isStatic(field.getModifiers()) || !names.add(field.getName())) continue;
                field.setAccessible(true);
                try {
                    parts.add(field.getName() + "=" + describe(field.get(value)));
                } catch (IllegalAccessException e) {
                    throw new AssertionError(e);
                }
            }
        }
    }

    private static boolean isOurs(Class<?> type) {
        return type.getPackageName().equals(Description.class.getPackageName());
    }
}
