/** Files on disk: safe names, a transfer's files as one sequence of bytes, partial files and their checkpoints. */
@NullMarked
package dev.shredmesh.transfer.file.disk;

import org.jspecify.annotations.NullMarked;
