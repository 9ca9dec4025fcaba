/** Alpenglow's finalization certificates: their bytes, the ranked keys that sign them, and the BLS check. */
@NullMarked
package dev.shredmesh.forkgraph.certificate;

import org.jspecify.annotations.NullMarked;
