package dev.shredmesh.node.platform.settings;

import dev.shredmesh.node.settings.UserException;
import dev.shredmesh.wire.file.FileErrors;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.BasicFileAttributes;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** A file's content, read again once it has changed and then rested for one poll. A bad version changes nothing. */
public final class WatchedFile<T> {
    private static final Logger LOG = LoggerFactory.getLogger(WatchedFile.class);

    private final String setting;
    private final Path file;
    private final Parser<T> parser;
    private final Trouble trouble = new Trouble();
    private String stampRead;
    private String stampSeen;
    private volatile T content;

    @FunctionalInterface
    public interface Parser<T> {
        T read(Path file) throws IOException;
    }

    /** Throws {@link UserException} if the first reading fails. */
    public WatchedFile(String setting, Path file, Parser<T> parser) {
        this.setting = setting + "=" + file;
        this.file = file;
        this.parser = parser;
        this.stampRead = stampOf(file);
        this.stampSeen = stampRead;
        try {
            this.content = parser.read(file);
        } catch (IOException e) {
            throw UserException.of(this.setting, e);
        }
    }

    public T content() {
        return content;
    }

    public Trouble trouble() {
        return trouble;
    }

    public void poll() {
        String stamp = stampOf(file);
        boolean hasRested = stamp.equals(stampSeen);
        stampSeen = stamp;
        if (hasRested && !stamp.equals(stampRead)) {
            stampRead = stamp;
            try {
                content = parser.read(file);
                trouble.clear();
                LOG.info("Read {} again", file);
            } catch (IOException e) {
                trouble.report(setting + ": " + FileErrors.reason(e) + "; its last good content stays in use");
            }
        }
    }

    /** Opening a pipe a second time would block, so only a regular file ever changes. */
    private static String stampOf(Path file) {
        try {
            BasicFileAttributes now = Files.readAttributes(file, BasicFileAttributes.class);
            return now.isRegularFile()
                    ? now.fileKey() + " " + now.size() + " " + now.lastModifiedTime() + " " + Files.isReadable(file)
                    : "";
        } catch (IOException e) {
            return FileErrors.reason(e);
        }
    }
}
