/** What gossip costs in a cluster of mainnet's size and traffic. */
@NullMarked
package dev.shredmesh.bench.gossip;

import org.jspecify.annotations.NullMarked;
