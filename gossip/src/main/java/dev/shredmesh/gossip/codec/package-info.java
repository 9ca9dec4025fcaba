/** The bytes of Solana gossip: messages, signed values and bloom filters. */
@NullMarked
package dev.shredmesh.gossip.codec;

import org.jspecify.annotations.NullMarked;
