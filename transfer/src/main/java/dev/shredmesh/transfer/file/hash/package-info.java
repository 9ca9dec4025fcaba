/** BLAKE3, vectorised across its 1 KiB chunks, and the Merkle root that names a file's content. */
@NullMarked
package dev.shredmesh.transfer.file.hash;

import org.jspecify.annotations.NullMarked;
