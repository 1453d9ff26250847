package habits;

import dubbots.peer.Peer;
import java.io.IOException;
import java.time.LocalDate;
import java.util.*;

public class HabitsPeer extends Peer {
    private static final List<String> TEXTS = List.of("caf\u00e9", "\u00a5100 ".repeat(20), "\u4e2d\u00e9");

    public int provide() throws IOException {
        return export(Habits.class, new JavaHabits(), "dubbo");
    }

    private static Habits.Link link(String name) {
        Habits.Link link = new Habits.Link();
        link.name = name;
        return link;
    }

    private static class JavaHabits implements Habits {
        public List<Integer> equal(List<String> texts, Map<String, String> byText) {
            List<Integer> equal = new ArrayList<>();
            for (int i = 0; i < TEXTS.size(); i++) {
                String text = TEXTS.get(i);
                if (text.equals(texts.get(i)) && text.equals(byText.get(text))) equal.add(i);
            }
            return equal;
        }

        public Renamed shout(Renamed renamed) {
            renamed.userName = renamed.userName.toUpperCase();
            renamed.nickNames.replaceAll(String::toUpperCase);
            renamed.homeTowns.replaceAll(String::toUpperCase);
            renamed.seen = renamed.seen.plusDays(1);
            return renamed;
        }

        public List<Row> rows() {
            List<Link> owners = List.of(link("ann"), link("bob"));
            List<Row> rows = new ArrayList<>();
            for (int i = 0; i < 4; i++) {
                Row row = new Row();
                row.aliases = row.tags = Collections.emptyList();
                row.flags = Collections.emptySet();
                row.labels = Collections.emptyMap();
                row.owner = owners.get(i % 2);
                rows.add(row);
            }
            return rows;
        }

        public List<Link> loops() {
            List<Link> links = new ArrayList<>(List.of(link("a"), link("b")));
            for (Link link : links) link.next = link;
            return links;
        }

        public Map<LocalDate, Link> byDay() {
            Link link = link("ann");
            return new TreeMap<>(Map.of(LocalDate.of(2024, 2, 28), link, LocalDate.of(2024, 2, 29), link));
        }
    }
}
