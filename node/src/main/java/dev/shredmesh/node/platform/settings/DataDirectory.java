package dev.shredmesh.node.platform.settings;

import static java.nio.file.LinkOption.NOFOLLOW_LINKS;

import dev.shredmesh.node.settings.UserException;
import dev.shredmesh.wire.key.Identity;
import dev.shredmesh.wire.key.KeyFile;
import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.channels.OverlappingFileLockException;
import java.nio.file.DirectoryStream;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.nio.file.attribute.PosixFilePermissions;
import java.time.Duration;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.locks.LockSupport;
import org.agrona.CloseHelper;

/** Where a node keeps its state, and its identity. */
public record DataDirectory(Path path, Optional<Path> identityFile) {
    private static final String IDENTITY = "identity.json";
    private static final Integer ROOT = 0;

    public static DataDirectory of(Settings settings) {
        return new DataDirectory(
                settings.computed(
                        "SOF_DATA_DIR",
                        "shredmesh in the user's state directory",
                        DataDirectory::byDefault,
                        Values::path,
                        "Identity, control socket, cached schedule, peers and grants."),
                settings.path(
                        "SOF_IDENTITY", "A Solana key file. Without it, a key is made once in the data directory."));
    }

    /** Makes the directory, for its owner alone, if it is missing. */
    public Path create() {
        try {
            if (!Files.isDirectory(path)) {
                Files.createDirectories(
                        path, PosixFilePermissions.asFileAttribute(PosixFilePermissions.fromString("rwx------")));
            }
            return path;
        } catch (FileAlreadyExistsException e) {
            throw new UserException("SOF_DATA_DIR=" + path + ": expected a directory, and this is a file", e);
        } catch (IOException e) {
            throw UserException.of("SOF_DATA_DIR=" + path, e);
        }
    }

    /** Keeps other nodes out until it is closed, or the process dies. */
    public FileChannel lock() {
        return lock(Duration.ZERO);
    }

    /** Waits this long for a node that is leaving. */
    public FileChannel lock(Duration patience) {
        FileChannel file = null;
        try {
            file = FileChannel.open(create().resolve("lock"), StandardOpenOption.CREATE, StandardOpenOption.WRITE);
            for (long startNs = System.nanoTime(); file.tryLock() == null; LockSupport.parkNanos(1_000_000)) {
                if (System.nanoTime() - startNs >= patience.toNanos()) {
                    throw new OverlappingFileLockException();
                }
            }
            return file;
        } catch (OverlappingFileLockException e) {
            CloseHelper.quietClose(file);
            throw new UserException("SOF_DATA_DIR=" + path
                    + ": another node runs here; give each its own directory, or replace it with 'run --take-over'");
        } catch (IOException e) {
            CloseHelper.quietClose(file);
            throw UserException.of("SOF_DATA_DIR=" + path, e);
        }
    }

    /**
     * Under sudo: gives what root has left in another user's directory to that user, whose node could not open it. Links
     * are left alone, since that user may have put them there.
     */
    public void keepOwnership() {
        try {
            Map<String, Object> owner = Files.readAttributes(path, "unix:uid,gid");
            if (ROOT.equals(owner.get("uid"))) {
                return;
            }
            try (DirectoryStream<Path> files = Files.newDirectoryStream(path)) {
                for (Path file : files) {
                    Map<String, Object> facts =
                            Files.readAttributes(file, "unix:uid,nlink,isDirectory", NOFOLLOW_LINKS);
                    if (ROOT.equals(facts.get("uid"))
                            && (Objects.equals(facts.get("nlink"), 1)
                                    || Objects.equals(facts.get("isDirectory"), true))) {
                        Files.setAttribute(file, "unix:gid", owner.get("gid"), NOFOLLOW_LINKS);
                        Files.setAttribute(file, "unix:uid", owner.get("uid"), NOFOLLOW_LINKS);
                    }
                }
            }
        } catch (IOException | UnsupportedOperationException notRootOrNoDirectory) {
            // Only root can have made such files, or give them away.
        }
    }

    /** Makes the key if the operator named none and there is none yet. */
    public Identity identity() {
        Path file = identityFile.orElseGet(() -> create().resolve(IDENTITY));
        try {
            if (identityFile.isPresent()) {
                return KeyFile.read(file);
            }
            Identity identity = KeyFile.readOrCreate(file);
            keepOwnership();
            return identity;
        } catch (IOException e) {
            throw UserException.of(identityFile.isPresent() ? "SOF_IDENTITY=" + file : file, e);
        }
    }

    private static Path byDefault() {
        String state = System.getenv("XDG_STATE_HOME");
        return (state == null || state.isEmpty() ? Values.path("~/.local/state") : Path.of(state)).resolve("shredmesh");
    }
}
