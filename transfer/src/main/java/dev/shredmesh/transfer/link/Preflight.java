package dev.shredmesh.transfer.link;

import org.jspecify.annotations.Nullable;

/**
 * Whether a path can carry a payload. It is advice: the carrier's own count decides.
 *
 * @param refusal why the payload should not be started, or null
 * @param warning what to tell the user although the payload may go, or null
 */
public record Preflight(
        @Nullable LinkFailure refusal, @Nullable String warning) {
    public static final Preflight CLEAR = new Preflight(null, null);
}
