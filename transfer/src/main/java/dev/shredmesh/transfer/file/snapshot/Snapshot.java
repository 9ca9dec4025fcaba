package dev.shredmesh.transfer.file.snapshot;

import dev.shredmesh.transfer.file.disk.SafePath;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * A snapshot archive that a peer lists.
 *
 * @param path as the peer lists it
 * @param base the slot of the full snapshot that it builds on, or {@link #FULL}
 */
public record Snapshot(String peer, String path, long size, long base, long slot) {
    public static final long FULL = -1;

    private static final Pattern NAME = Pattern.compile(
            "(?:incremental-snapshot-(\\d{1,18})|snapshot)-(\\d{1,18})-\\p{Alnum}+\\.tar\\.(?:zst|lz4)");

    /** Empty unless a validator would take a file of this name for a snapshot. */
    public static Optional<Snapshot> of(String peer, String path, long size) {
        Matcher name = NAME.matcher(SafePath.lastName(path));
        return name.matches()
                ? Optional.of(new Snapshot(
                        peer,
                        path,
                        size,
                        name.group(1) == null ? FULL : Long.parseLong(name.group(1)),
                        Long.parseLong(name.group(2))))
                : Optional.empty();
    }

    public String name() {
        return SafePath.lastName(path);
    }
}
