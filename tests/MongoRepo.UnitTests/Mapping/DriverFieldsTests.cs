using System.Reflection;
using System.Reflection.Metadata;
using System.Reflection.Metadata.Ecma335;
using System.Reflection.PortableExecutable;
using System.Runtime.Loader;

namespace MongoRepo.UnitTests.Mapping;

/// <summary>Starts MongoRepo on a copy of the driver in which one private field has another name or type.</summary>
public sealed class DriverFieldsTests
{
    [TestCase("BsonSerializerRegistry", "_cache")]
    [TestCase("BsonSerializerRegistry", "_serializationProviders")]
    [TestCase("BsonMemberMap", "_serializer")]
    [TestCase("BsonClassMap", "_discriminatorConvention")]
    [TestCase("BsonClassMap", "_creator")]
    [TestCase("BsonSerializer", "__configLock")]
    [TestCase("BsonSerializer", "__discriminatorConventions")]
    public async Task Start_DriverLacksAField_IsRefusedWithItsVersion(string type, string field)
    {
        var error = await Assert.CatchAsync(() => StartOn(DriverWithRenamedField(type, field, other: null)));

        Assert.That(error.GetType().FullName, Is.EqualTo("MongoRepo.MongoRepoException"));
        Assert.That(error.Message, Does.Contain($"version 3.14.0 of the MongoDB driver, which lacks {type}.{field}:"));
    }

    [Test]
    public async Task Start_DriverHasAFieldWithAnotherType_IsRefused()
    {
        var driver = DriverWithRenamedField("BsonClassMap", "_creator", other: "_classType");

        var error = await Assert.CatchAsync(() => StartOn(driver));

        Assert.That(error.Message, Does.Contain("which lacks BsonClassMap._creator:"));
    }

    [Test]
    public async Task Start_DriverLacksAFieldThatIsNotRead_Succeeds()
    {
        var driver = DriverWithRenamedField("BsonClassMap", "_classType", other: null);

        await Assert.DoesNotThrowAsync(() => StartOn(driver));
    }

    private static async Task Start()
    {
        await using var services = Offline.Container();
        await services.InitializeMongoRepositoriesAsync();
    }

    private static Task StartOn(byte[] driver)
    {
        var tests = new OtherDriver(driver).LoadFromAssemblyPath(typeof(DriverFieldsTests).Assembly.Location);
        var start = tests.GetType(typeof(DriverFieldsTests).FullName!)!
            .GetMethod(nameof(Start), BindingFlags.NonPublic | BindingFlags.Static)!;
        return (Task)start.Invoke(null, null)!;
    }

    /// <summary>Swaps the names of two fields, or with no other takes the first letter from a name.</summary>
    private static byte[] DriverWithRenamedField(string type, string field, string? other)
    {
        var image = File.ReadAllBytes(typeof(BsonDocument).Assembly.Location);
        using var file = new PEReader(new MemoryStream(image));
        var metadata = file.GetMetadataReader();
        var name = NameIn(field);
        if (other is null)
        {
            name[0] += 1;
            Assert.That(name[0], Is.Not.Zero, "The name's offset has to rise without a carry.");
            return image;
        }

        var earlier = name.ToArray();
        NameIn(other).CopyTo(name);
        earlier.CopyTo(NameIn(other));
        return image;

        // A row of the table of fields has two bytes of flags, and then the offset of the name.
        Span<byte> NameIn(string wanted)
        {
            var handle = metadata.TypeDefinitions.Select(metadata.GetTypeDefinition)
                .Where(each => metadata.GetString(each.Name) == type)
                .SelectMany(each => each.GetFields())
                .Single(each => metadata.GetString(metadata.GetFieldDefinition(each).Name) == wanted);
            var table = file.PEHeaders.MetadataStartOffset + metadata.GetTableMetadataOffset(TableIndex.Field);
            var row = table + ((MetadataTokens.GetRowNumber(handle) - 1) * metadata.GetTableRowSize(TableIndex.Field));
            return image.AsSpan(row + 2, metadata.GetHeapSize(HeapIndex.String) > ushort.MaxValue ? 4 : 2);
        }
    }

    private sealed class OtherDriver(byte[] driver) : AssemblyLoadContext
    {
        protected override Assembly? Load(AssemblyName assemblyName) => assemblyName.Name switch
        {
            "MongoDB.Bson" => LoadFromStream(new MemoryStream(driver)),
            "MongoDB.Driver" or "MongoRepo" =>
                LoadFromAssemblyPath(Path.Combine(AppContext.BaseDirectory, $"{assemblyName.Name}.dll")),
            _ => null,
        };
    }
}
