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
import java.nio.file.attribute.BasicFileAttributeView;
import java.nio.file.attribute.FileTime;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.function.IntFunction;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * A directory that receives files. Nothing is written through a link inside it.
 *
 * @param replaces whether a different file of the same name gives way. Otherwise the newcomer gets a number
 */
public record TargetDirectory(Path directory, boolean replaces) {
    /** Held by the transfer that fills a folder, so that no other writes into a new one meanwhile. */
    private static final Object PLACING_FOLDER = new Object();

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

    /** Gives finished and stamped files their names, in the table's order, and makes the empty directories. */
    List<Placed> placeAll(FileTable table, IntFunction<Path> staged) throws IOException {
        if (table.isOneFile()) {
            return List.of(place(staged.apply(0), table.entries().get(0), false));
        }
        synchronized (PLACING_FOLDER) {
            boolean isNewFolder = !isTaken(directory.resolve(table.name()));
            for (String folder : table.folders(false)) {
                walkTo(folder, true);
            }
            List<Placed> placed = new ArrayList<>();
            for (FileEntry entry : table.entries()) {
                placed.add(
                        entry.isDirectory()
                                ? new Placed(pathOf(entry, 0), makeDirectory(entry))
                                : place(staged.apply(placed.size()), entry, isNewFolder));
            }
            return placed;
        }
    }

    /** Gives a partial file its time and mode, but leaves it open to its owner. */
    static void stamp(Path staged, FileEntry entry) throws IOException {
        FileTime time = FileTime.from(entry.modifiedNs(), TimeUnit.NANOSECONDS);
        Files.getFileAttributeView(staged, BasicFileAttributeView.class).setTimes(time, time, null);
        setMode(staged, entry.mode() | OWNER_READ_WRITE);
    }

    /** In a folder that was made just now a rename will do. Elsewhere it takes a link, which can never replace anything. */
    private Placed place(Path staged, FileEntry entry, boolean isNewFolder) throws IOException {

        if (replaces) {
            Path path = Files.move(staged, pathOf(entry, 0), StandardCopyOption.ATOMIC_MOVE);
            setMode(path, entry.mode());
            return new Placed(path, true);
        }
        for (int number = 0; number < MAX_NAMESAKES; number++) {
            Path path = pathOf(entry, number);
            if (isNewFolder ? renameUnlessTaken(staged, path) : linkUnlessTaken(staged, path)) {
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
    private boolean makeDirectory(FileEntry entry) throws IOException {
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

    private static boolean renameUnlessTaken(Path staged, Path path) throws IOException {
        // The other ways to ask cost an exception for each file.
        if (path.toFile().exists()) {
            return false;
        }
        Files.move(staged, path, StandardCopyOption.ATOMIC_MOVE);
        return true;
    }

    private static boolean linkUnlessTaken(Path staged, Path path) throws IOException {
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
