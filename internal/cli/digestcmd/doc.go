// Package digestcmd has the commands that digest proteins, and those that describe enzymes and peptides.
package digestcmd
