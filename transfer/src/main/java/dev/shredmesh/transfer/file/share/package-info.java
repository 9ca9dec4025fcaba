/** What this node offers its peers: the shares, their manifests, and the server of listings and blocks. */
@NullMarked
package dev.shredmesh.transfer.file.share;

import org.jspecify.annotations.NullMarked;
