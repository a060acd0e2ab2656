using MongoDB.Bson;
using MongoDB.Bson.Serialization;
using MongoRepo.Mapping;
using MongoRepo.Querying.Json;

namespace MongoRepo.Querying.Declared;

/// <summary>Applies the binders to what is no method's template: an attribute's constant, or ready BSON.</summary>
internal static class TemplateBinder
{
    /// <summary>A filter or a list of keys that has no placeholders.</summary>
    /// <exception cref="TemplateException">It cannot work.</exception>
    public static BsonDocument Constant(string json, IBsonSerializer owner, MappingModel mapping) =>
        new Binding(mapping, [], ChecksSpelling: true).Filter(JsonParser.Parse(json, []), Scope.Of(owner));

    /// <summary>Gives the property names in what the application wrote as BSON their stored names.</summary>
    public static T Rename<T>(BsonValue written, EntityModel entity, Func<Binding, JsonNode, Scope, T> bind)
    {
        try
        {
            var binding = new Binding(entity.Mapping, [], ChecksSpelling: false)
            {
                Arguments = [],
                ChecksReferences = true,
            };
            return bind(binding, ToNode(written), Scope.Of(entity.IsUntyped ? null : entity.Documents));
        }
        catch (TemplateException error)
        {
            throw new ArgumentException(error.Cause, nameof(written));
        }
    }

    private static JsonNode ToNode(BsonValue value) => value switch
    {
        BsonDocument document => new ObjectNode(
            0, [.. document.Select(field => new JsonMember(new TextNode(0, [field.Name]), ToNode(field.Value)))]),
        BsonArray array => new ArrayNode(0, [.. array.Select(ToNode)]),
        BsonString text => new TextNode(0, [text.Value]),
        _ => new LiteralNode(0, "") { Value = value },
    };
}
