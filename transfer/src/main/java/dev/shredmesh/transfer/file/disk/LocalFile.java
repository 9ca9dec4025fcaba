package dev.shredmesh.transfer.file.disk;

import dev.shredmesh.transfer.file.engine.Failure;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.TimeUnit;

/**
 * A file on this host as it was when it was looked at. Two are equal only if the file has not been touched since.
 *
 * @param changedNs the inode's change time, which no program can set back
 */
public record LocalFile(Path path, FileEntry entry, long inode, long changedNs) {
    private static final String ATTRIBUTES = "unix:size,mode,ino,ctime,lastModifiedTime,isDirectory";

    /** Follows no link in the path's last part. */
    public static LocalFile of(Path path, String name) throws IOException {
        Map<String, Object> read = Files.readAttributes(path, ATTRIBUTES, LinkOption.NOFOLLOW_LINKS);
        boolean isDirectory = get(read, "isDirectory", Boolean.class);
        FileEntry entry = new FileEntry(
                name,
                isDirectory,
                isDirectory ? 0 : get(read, "size", Long.class),
                get(read, "mode", Integer.class),
                get(read, "lastModifiedTime", FileTime.class).to(TimeUnit.NANOSECONDS));
        long changedNs = get(read, "ctime", FileTime.class).to(TimeUnit.NANOSECONDS);
        return new LocalFile(path, entry, get(read, "ino", Long.class), changedNs);
    }

    /** The file that has this path now. */
    public Optional<LocalFile> now() throws IOException {
        try {
            return Optional.of(of(path, entry.path()));
        } catch (NoSuchFileException gone) {
            return Optional.empty();
        }
    }

    /** Throws a {@link Failure} if the file has been touched, replaced or removed. */
    public void checkUnchanged() throws IOException {
        if (!entry.isDirectory() && !now().equals(Optional.of(this))) {
            throw Failure.changed(entry.path());
        }
    }

    private static <T> T get(Map<String, Object> attributes, String name, Class<T> type) {
        return type.cast(Objects.requireNonNull(attributes.get(name)));
    }
}
