package dev.shredmesh.transfer.file.snapshot;

import dev.shredmesh.transfer.file.disk.FileEntry;
import dev.shredmesh.transfer.file.disk.TargetDirectory;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;

/** A validator's snapshot folder. It keeps what it has downloaded in a folder inside, and takes the two for one. */
public record SnapshotFolder(Path directory) {
    public static final String REMOTE = "remote";

    /** The files that have the archive's name and size. */
    public List<Path> lookalikesOf(FileEntry archive) throws IOException {
        List<Path> found = new ArrayList<>();
        for (Path place : places()) {
            found.addAll(new TargetDirectory(place, true).lookalikesOf(archive));
        }
        return found;
    }

    /** Removes a cut-off namesake of a whole archive, since a validator may choose either. */
    public void removeStumpOf(Path whole) throws IOException {
        for (Path place : places()) {
            Path other = place.resolve(whole.getFileName());
            if (!other.equals(whole)
                    && Files.isRegularFile(other, LinkOption.NOFOLLOW_LINKS)
                    && Archive.isCutOff(other)) {
                Files.delete(other);
            }
        }
    }

    private List<Path> places() {
        Path remote = directory.resolve(REMOTE);
        return Files.isDirectory(remote, LinkOption.NOFOLLOW_LINKS) ? List.of(directory, remote) : List.of(directory);
    }
}
