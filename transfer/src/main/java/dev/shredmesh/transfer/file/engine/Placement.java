package dev.shredmesh.transfer.file.engine;

import org.jspecify.annotations.Nullable;

/**
 * Where a transfer's files are now.
 *
 * @param remark what the user would not expect of that, or null
 */
public record Placement(String path, @Nullable String remark) {
    public static final String ALREADY_THERE = "already there, and identical";
}
