namespace MongoRepo.Seeding;

/// <summary>
/// Counts how often each hash occurs in a file, in bounded memory. A first reading passes all through a Bloom filter,
/// which picks out the few that may be repeats. Later readings count exactly, and only those.
/// </summary>
internal sealed class Repeats(long fileLength)
{
    private const int MostBits = 32 * 1024 * 1024;
    private const int Probes = 4;

    private readonly System.Collections.BitArray _seen = new((int)Math.Clamp(fileLength, 1024, MostBits));
    private readonly Dictionary<UInt128, int> _suspects = [];

    /// <summary>For the first reading. It says whether the hash may have been seen before.</summary>
    public bool Note(UInt128 hash)
    {
        var mayRepeat = true;
        for (var probe = 0; probe < Probes; probe++)
        {
            var bit = (int)((uint)(hash >> (32 * probe)) % _seen.Length);
            mayRepeat &= _seen[bit];
            _seen[bit] = true;
        }

        if (mayRepeat)
        {
            _suspects[hash] = 0;
        }

        return mayRepeat;
    }

    /// <summary>For a later reading: how often the hash has come before in it.</summary>
    public int CountEarlier(UInt128 hash) => _suspects.ContainsKey(hash) ? _suspects[hash]++ : 0;

    public void StartReading() => _suspects.Keys.ToList().ForEach(hash => _suspects[hash] = 0);
}
