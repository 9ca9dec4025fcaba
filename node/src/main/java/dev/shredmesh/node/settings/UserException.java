package dev.shredmesh.node.settings;

import dev.shredmesh.wire.file.FileErrors;
import java.io.IOException;
import org.jspecify.annotations.Nullable;

/** A fault that the operator can mend. Its message is one line that names the cause, and is shown with no stack trace. */
public final class UserException extends RuntimeException {
    private static final long serialVersionUID = 1;

    public UserException(String message) {
        this(message, null);
    }

    public UserException(String message, @Nullable Throwable cause) {
        super(message.replaceAll("\\p{Cntrl}+", " "), cause);
    }

    /** {@code subject: reason}, where the subject is a file, or whatever else says what was being done. */
    public static UserException of(Object subject, IOException cause) {
        return new UserException(subject + ": " + FileErrors.reason(cause), cause);
    }
}
