/** Cuts bytes into chunks by their content, lists them in manifests, and compresses them. */
@NullMarked
package dev.shredmesh.transfer.file.chunk;

import org.jspecify.annotations.NullMarked;
