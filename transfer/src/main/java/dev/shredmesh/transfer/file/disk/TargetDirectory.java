package dev.shredmesh.transfer.file.disk;

import dev.shredmesh.transfer.file.engine.Failure;
import java.io.IOException;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.attribute.FileTime;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * A directory that receives files. Nothing is written through a link inside it.
 *
 * @param replaces whether a different file of the same name gives way. Otherwise the newcomer gets a number
 */
public record TargetDirectory(Path directory, boolean replaces) {
    private static final int MAX_NAMESAKES = 1000;
    private static final int OWNER_READ_WRITE = 0x180;
    private static final Pattern ENDING = Pattern.compile("(?<=.)(\\.tar)?\\.[^.]{1,32}$");

    /**
     * Where a file ended up.
     *
     * @param isNew false if an identical file was there already
     */
    record Placed(Path path, boolean isNew) {}

    public TargetDirectory(Path directory) {
        this(directory, false);
    }

    /** The name that a file takes when {@code number} different files have had its own: {@code name (1).ext}. */
    Path pathOf(FileEntry entry, int number) {
        Path path = directory.resolve(entry.path());
        if (number == 0) {
            return path;
        }
        String name = SafePath.lastName(entry.path());
        Matcher ending = ENDING.matcher(name);
        int split = ending.find() ? ending.start() : name.length();
        return path.resolveSibling(
                SafePath.fitted(name.substring(0, split), " (" + number + ")" + name.substring(split)));
    }

    /** The files that could be this one, received before: they have its size, and its name or a numbered one. */
    public List<Path> lookalikesOf(FileEntry entry) throws IOException {
        List<Path> found = new ArrayList<>();
        for (int number = 0; number < (replaces ? 1 : MAX_NAMESAKES) && isTaken(pathOf(entry, number)); number++) {
            if (isLike(pathOf(entry, number), entry)) {
                found.add(pathOf(entry, number));
            }
        }
        return found;
    }

    /** Throws a {@link Failure} if a link or a file stands where an entry needs a directory. */
    public void checkWaysTo(FileTable table) throws IOException {
        for (String folder : table.folders(true)) {
            walkTo(folder, false);
        }
    }

    /** Makes the directories that the files go in. */
    void makeWaysTo(FileTable table) throws IOException {
        for (String folder : table.folders(false)) {
            walkTo(folder, true);
        }
    }

    /** Gives a finished file its name, in one step, once the way to it has been made. */
    Placed place(Path staged, FileEntry entry) throws IOException {
        Files.setLastModifiedTime(staged, FileTime.from(entry.modifiedNs(), TimeUnit.NANOSECONDS));
        setMode(staged, entry.mode() | OWNER_READ_WRITE);
        if (replaces) {
            Path path = Files.move(staged, pathOf(entry, 0), StandardCopyOption.ATOMIC_MOVE);
            setMode(path, entry.mode());
            return new Placed(path, true);
        }
        for (int number = 0; number < MAX_NAMESAKES; number++) {
            Path path = pathOf(entry, number);
            if (moveUnlessTaken(staged, path)) {
                if ((entry.mode() & OWNER_READ_WRITE) != OWNER_READ_WRITE) {
                    setMode(path, entry.mode());
                }
                return new Placed(path, true);
            }
            if (isLike(path, entry) && Files.mismatch(staged, path) < 0) {
                return new Placed(path, false);
            }
        }
        throw new Failure(
                Failure.Kind.REFUSED, MAX_NAMESAKES + " other files have the name " + entry.path() + "; remove some");
    }

    /** Returns whether the directory is new. */
    boolean makeDirectory(FileEntry entry) throws IOException {
        boolean isNew = !isTaken(pathOf(entry, 0));
        walkTo(entry.path(), true);
        return isNew;
    }

    private void walkTo(String folder, boolean makes) throws IOException {
        Path at = directory;
        for (String name : folder.split("/", -1)) {
            at = at.resolve(name);
            if (makes && !isTaken(at)) {
                Files.createDirectories(at);
            }
            if (isTaken(at) && !Files.isDirectory(at, LinkOption.NOFOLLOW_LINKS)) {
                throw new Failure(
                        Failure.Kind.REFUSED, at + " is a link or a file where a directory is needed; move it away");
            }
        }
    }

    private static boolean moveUnlessTaken(Path staged, Path path) throws IOException {
        try {
            Files.createLink(path, staged);
        } catch (FileAlreadyExistsException raced) {
            return false;
        } catch (FileSystemException noHardLinks) {
            if (isTaken(path)) {
                return false;
            }
            Files.move(staged, path);
            return true;
        }
        Files.delete(staged);
        return true;
    }

    private static void setMode(Path path, int mode) throws IOException {
        try {
            Files.setAttribute(path, "unix:mode", mode);
        } catch (FileSystemException e) {
            // Some file systems keep no modes; the content is what must arrive.
            if (e instanceof NoSuchFileException) {
                throw e;
            }
        }
    }

    private static boolean isTaken(Path path) {
        return Files.exists(path, LinkOption.NOFOLLOW_LINKS);
    }

    private static boolean isLike(Path path, FileEntry entry) throws IOException {
        return entry.isDirectory()
                ? Files.isDirectory(path, LinkOption.NOFOLLOW_LINKS)
                : Files.isRegularFile(path, LinkOption.NOFOLLOW_LINKS)
                        && Files.isReadable(path)
                        && Files.size(path) == entry.size();
    }
}
