package shop;

import java.lang.annotation.ElementType;
import java.lang.annotation.Target;

/** Names the lock that protects a member. Interlint takes any annotation of this name, whatever its package. */
@Target({ElementType.FIELD, ElementType.METHOD})
@interface GuardedBy {
    String value();
}
