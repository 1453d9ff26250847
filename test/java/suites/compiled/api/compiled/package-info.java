@Deprecated
package compiled;
