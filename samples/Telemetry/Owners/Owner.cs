using System.ComponentModel.DataAnnotations;

namespace Telemetry.Owners;

[Document("owners")]
public sealed class Owner
{
    /// <summary>The collation under which letter case makes no difference.</summary>
    public const string AnyCase = "{ locale: 'en', strength: 2 }";

    public string? Id { get; set; }

    [Required, StringLength(60)]
    [Indexed(Collation = AnyCase)]
    public required string Name { get; set; }

    [Required, EmailAddress, StringLength(100)]
    [Indexed(Unique = true, Collation = AnyCase)]
    public required string Email { get; set; }

    [Required, StringLength(60)]
    public required string City { get; set; }

    public List<Device> Devices { get; set; } = [];

    [Version]
    public int Version { get; set; }

    [LastModifiedDate]
    public DateTime Modified { get; set; }
}

/// <summary>The index is sparse, or all owners with no device would share one key.</summary>
public sealed record Device(
    [property: Indexed(Unique = true, Sparse = true)] string Serial, string Model, int Lot, GeoPoint Place);

public interface IOwnerRepository : IRepository<Owner>
{
    [QueryOptions(Collation = Owner.AnyCase)]
    Task<Page<Owner>> FindByNameContainingOrCityContainingOrDevicesSerialContainingAllIgnoreCaseAsync(
        string name, string city, string serial, PageRequest page, CancellationToken cancellationToken);

    Task<bool> ExistsByDevicesSerialAsync(string serial, CancellationToken cancellationToken);

    Task<List<Device>> FindDevicesByAsync(CancellationToken cancellationToken);

    Task<Page<Owner>> SearchAsync(string text, PageRequest page, CancellationToken cancellationToken) =>
        FindByNameContainingOrCityContainingOrDevicesSerialContainingAllIgnoreCaseAsync(
            text, text, text, page, cancellationToken);
}
