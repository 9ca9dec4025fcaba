package dev.shredmesh.wire.metric;

import java.util.Arrays;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.Consumer;
import java.util.function.DoubleSupplier;

/**
 * Every metric of one node. Labels are given as name, value, name, value. Samples with the same name and labels are
 * added up, so each thread can register a counter of its own. Suppliers are called on the reader's thread.
 */
public final class Metrics {
    private final Map<String, Family> families = new TreeMap<>();

    /** The Prometheus type of a family. */
    public enum Kind {
        COUNTER,
        GAUGE
    }

    /** Takes the samples of a family whose labels change at run time. The number of samples must be bounded. */
    @FunctionalInterface
    public interface Samples {
        void add(double value, String... labels);
    }

    /** All samples of one name at one moment, by label list. */
    public record Reading(String name, String help, Kind kind, Map<List<String>, Double> samples) {}

    private record Family(String name, String help, Kind kind, List<Consumer<Samples>> sources) {
        Reading read() {
            Map<List<String>, Double> samples = new LinkedHashMap<>();
            for (Consumer<Samples> source : sources) {
                source.accept((value, labels) -> samples.merge(List.of(labels), value, Double::sum));
            }
            return new Reading(name, help, kind, samples);
        }
    }

    public Counter counter(String name, String help, String... labels) {
        Counter counter = new Counter();
        family(name, help, Kind.COUNTER, samples -> samples.add((double) counter.get(), labels));
        return counter;
    }

    /** A counter for each constant, labelled with the constant's name in lower case. */
    public <E extends Enum<E>> EnumCounters<E> counters(String name, String help, String label, Class<E> type) {
        return new EnumCounters<>(Arrays.stream(type.getEnumConstants())
                .map(constant -> counter(name, help, label, labelOf(constant)))
                .toArray(Counter[]::new));
    }

    public void gauge(String name, String help, DoubleSupplier value, String... labels) {
        family(name, help, Kind.GAUGE, samples -> samples.add(value.getAsDouble(), labels));
    }

    public synchronized void family(String name, String help, Kind kind, Consumer<Samples> source) {
        if (!name.startsWith("sof_") || name.endsWith("_total") != (kind == Kind.COUNTER)) {
            throw new IllegalArgumentException(name + ": names begin sof_, and counters alone end _total");
        }
        families.computeIfAbsent(name, unused -> new Family(name, help, kind, new CopyOnWriteArrayList<>()))
                .sources
                .add(source);
    }

    public synchronized List<Reading> read() {
        return families.values().stream().map(Family::read).toList();
    }

    /** The sum of the samples that have these labels among theirs. An unknown name is an error. */
    public synchronized long value(String name, String... labels) {
        Family family = families.get(name);
        if (family == null) {
            throw new IllegalArgumentException("no metric is named " + name);
        }
        return (long) family.read().samples.entrySet().stream()
                .filter(sample -> Collections.indexOfSubList(sample.getKey(), List.of(labels)) >= 0)
                .mapToDouble(Map.Entry::getValue)
                .sum();
    }

    public static String labelOf(Enum<?> constant) {
        return constant.name().toLowerCase(Locale.ROOT);
    }
}
