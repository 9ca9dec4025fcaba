package dev.shredmesh.transfer.file.snapshot;

import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * The archives that peers list, in the order in which to try them: the highest slot first, then the name that most peers
 * have, then its longest copy, since a shorter one may be its stump. Empty files are left out.
 */
public final class SnapshotChoice {
    private final List<Snapshot> offered;

    /** Among equals, the order of the list decides. */
    public SnapshotChoice(List<Snapshot> listed) {
        List<Snapshot> filled =
                listed.stream().filter(archive -> archive.size() > 0).toList();
        Map<String, Set<String>> holders = filled.stream()
                .collect(Collectors.groupingBy(Snapshot::name, Collectors.mapping(Snapshot::peer, Collectors.toSet())));
        offered = filled.stream()
                .sorted(Comparator.comparingLong(Snapshot::slot)
                        .thenComparingInt(archive ->
                                holders.getOrDefault(archive.name(), Set.of()).size())
                        .thenComparingLong(Snapshot::size)
                        .reversed())
                .toList();
    }

    public List<Snapshot> full() {
        return offered.stream()
                .filter(archive -> archive.base() == Snapshot.FULL)
                .toList();
    }

    /** Those past the slot that build on the full one. A peer whose own full snapshot of that slot has another hash is on another fork. */
    public List<Snapshot> incrementalOn(Snapshot full, long pastSlot) {
        Map<Boolean, Set<String>> agrees = full().stream()
                .filter(other -> other.slot() == full.slot())
                .collect(Collectors.partitioningBy(
                        other -> stem(other).equals(stem(full)),
                        Collectors.mapping(Snapshot::peer, Collectors.toSet())));
        return offered.stream()
                .filter(archive -> archive.base() == full.slot() && archive.slot() > pastSlot)
                .filter(archive -> agrees.getOrDefault(true, Set.of()).contains(archive.peer())
                        || !agrees.getOrDefault(false, Set.of()).contains(archive.peer()))
                .toList();
    }

    /** The archive's own peer, and then each other that lists its name and size, once. */
    public List<String> holdersOf(Snapshot archive) {
        return Stream.concat(
                        Stream.of(archive),
                        offered.stream()
                                .filter(other -> other.name().equals(archive.name()) && other.size() == archive.size()))
                .map(Snapshot::peer)
                .distinct()
                .toList();
    }

    private static String stem(Snapshot archive) {
        return archive.name().substring(0, archive.name().indexOf('.'));
    }
}
