/** The bytes of Solana's repair requests and replies, as Agave and Firedancer send them. */
@NullMarked
package dev.shredmesh.repair.codec;

import org.jspecify.annotations.NullMarked;
