package dev.shredmesh.transfer.file.disk;

import dev.shredmesh.transfer.file.engine.Failure;
import dev.shredmesh.transfer.file.engine.Fields;
import dev.shredmesh.wire.text.TextFile;
import java.nio.charset.StandardCharsets;
import org.jspecify.annotations.Nullable;

/** The rule for the relative paths that peers exchange. A path is taken exactly as it is, or refused. */
public final class SafePath {
    private static final int MAX_PATH_BYTES = 4096;
    private static final int MAX_NAME_BYTES = 255;

    private SafePath() {}

    /** Throws a {@link Failure} unless the path is safe. */
    public static String check(String path) {
        String fault = faultOf(path);
        if (fault != null) {
            throw new Failure(
                    Failure.Kind.REFUSED, "the name '" + Fields.printable(path) + "' " + fault + "; rename it");
        }
        return path;
    }

    public static boolean isSafe(String path) {
        return faultOf(path) == null;
    }

    public static String lastName(String path) {
        return path.substring(path.lastIndexOf('/') + 1);
    }

    /** The two joined, with as much cut from the end of the stem as it takes to make one name. */
    static String fitted(String stem, String tail) {
        int end = stem.length();
        while (bytesOf(stem.substring(0, end) + tail) > MAX_NAME_BYTES) {
            end = stem.offsetByCodePoints(end, -1);
        }
        return stem.substring(0, end) + tail;
    }

    private static @Nullable String faultOf(String path) {
        if (bytesOf(path) > MAX_PATH_BYTES) {
            return "is longer than " + MAX_PATH_BYTES + " bytes";
        }
        for (int i = 0; i < path.length(); i++) {
            if (Fields.isControl(path.charAt(i))) {
                return "has a control character";
            }
        }
        if (path.indexOf(TextFile.UNDECODED) >= 0) {
            return "is not UTF-8";
        }
        for (String name : path.split("/", -1)) {
            if (name.isEmpty() || name.equals(".") || name.equals("..")) {
                return "is absolute, or has an empty, '.' or '..' part";
            }
            if (name.equals(Staging.DIRECTORY)) {
                return "is reserved for partial files";
            }
            if (bytesOf(name) > MAX_NAME_BYTES) {
                return "has a part longer than " + MAX_NAME_BYTES + " bytes";
            }
        }
        return null;
    }

    private static int bytesOf(String text) {
        return text.getBytes(StandardCharsets.UTF_8).length;
    }
}
