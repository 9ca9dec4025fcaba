package dev.shredmesh.node.platform.settings;

import dev.shredmesh.node.settings.UserException;
import dev.shredmesh.wire.key.Identity;
import dev.shredmesh.wire.key.KeyFile;
import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.channels.OverlappingFileLockException;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.Optional;
import org.agrona.CloseHelper;

/** Where a node keeps its state, and its identity. */
public record DataDirectory(Path path, Optional<Path> identityFile) {
    private static final String IDENTITY = "identity.json";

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
        FileChannel file = null;
        try {
            file = FileChannel.open(create().resolve("lock"), StandardOpenOption.CREATE, StandardOpenOption.WRITE);
            if (file.tryLock() == null) {
                throw new OverlappingFileLockException();
            }
            return file;
        } catch (OverlappingFileLockException e) {
            CloseHelper.quietClose(file);
            throw new UserException("SOF_DATA_DIR=" + path + ": another node runs here; give each its own directory");
        } catch (IOException e) {
            CloseHelper.quietClose(file);
            throw UserException.of("SOF_DATA_DIR=" + path, e);
        }
    }

    /** Makes the key if the operator named none and there is none yet. */
    public Identity identity() {
        Path file = identityFile.orElseGet(() -> create().resolve(IDENTITY));
        try {
            return identityFile.isPresent() ? KeyFile.read(file) : KeyFile.readOrCreate(file);
        } catch (IOException e) {
            throw UserException.of(identityFile.isPresent() ? "SOF_IDENTITY=" + file : file, e);
        }
    }

    private static Path byDefault() {
        String state = System.getenv("XDG_STATE_HOME");
        return (state == null || state.isEmpty() ? Values.path("~/.local/state") : Path.of(state)).resolve("shredmesh");
    }
}
