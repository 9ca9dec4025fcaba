/** Stored state that survives a crash, and file errors in plain words. */
@NullMarked
package dev.shredmesh.wire.file;

import org.jspecify.annotations.NullMarked;
